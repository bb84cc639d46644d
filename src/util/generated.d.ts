declare module "#validators/*" {
  const validate: import("./validator.js").Validator;
  export default validate;
}

declare module "#build-id" {
  const digestOfTheSource: string;
  export default digestOfTheSource;
}
