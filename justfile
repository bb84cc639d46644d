set positional-arguments

# Check this repository against its own invariants
invariants *args:
    @npm start --silent -- "$@"

# Run the tests
test *args:
    @npm test --silent -- "$@"
