export interface Label {
  name: string;
  /** Such as "#0e8a16". The colour and the description are used only if the label has to be created. */
  colour: string;
  description: string;
}

/** The labels of one repository's pull requests. Adding or removing one twice does no harm. */
export interface Labels {
  add(number: number, label: Label): Promise<void>;
  remove(number: number, name: string): Promise<void>;
  /** When the label was last added. Null when the forge does not report it. */
  addedAt(number: number, name: string): Promise<number | null>;
}
