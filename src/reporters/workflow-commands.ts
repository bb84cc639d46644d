// The Actions runner compares text by the rules of a locale, which skip invisible characters. So those can hide a
// command from a plain search, and only a visible character can break one.
const UNSEEN = "[\\p{Cf}\\p{M}]";
const COMMAND = new RegExp(`^(?:[^\\S\\n]|${UNSEEN})*(?=:${UNSEEN}*:)|#${UNSEEN}*#(?=${UNSEEN}*\\[)`, "gmu");

/** Puts a backslash into what the runner would obey in a log: `::` at the start of a line, and `##[` anywhere. */
export function defuseCommands(text: string): string {
  return text.replace(COMMAND, "$&\\");
}

export function workflowCommand(name: string, properties: Record<string, string | number>, message: string): string {
  const listed = Object.entries(properties).map(([key, value]) => `${key}=${encode(String(value), /[%\r\n:,]/g)}`);
  return `::${name} ${listed.join(",")}::${encode(message, /[%\r\n]/g)}`;
}

function encode(text: string, special: RegExp): string {
  return text.replace(special, (character) => encodeURIComponent(character));
}
