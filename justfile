set positional-arguments

# Check this repository against its own invariants
invariants *args:
    @npm start --silent -- "$@"

# Run the tests
test *args:
    @npm test --silent -- "$@"

# Run the unit tests, which need no build and no stand-in server
unit *args:
    @npm run --silent test:unit -- "$@"
