export interface Label {
  name: string;
  /** Such as "#0e8a16". It and the description serve where the label has to be created first. */
  colour: string;
  description: string;
}

/** The labels of one repository's pull requests. Adding or removing one twice does no harm. */
export interface Labels {
  add(number: number, label: Label): Promise<void>;
  remove(number: number, name: string): Promise<void>;
  /** When the label was last put on. Null when the forge does not tell. */
  addedAt(number: number, name: string): Promise<number | null>;
}
