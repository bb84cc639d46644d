declare module "#validators/*" {
  const validate: import("./validator.js").Validator;
  export default validate;
}
