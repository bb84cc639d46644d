const TEST_FOLDER =
  /(^|\/)(([\w.]+[-_.])?(tests?|e2e|fixtures?|mocks?)|specs?|testdata|testing|cypress|__(tests|mocks|fixtures|snapshots)__)\//i;
const TEST_FILE =
  /(^|\/)(test_[^/]*|conftest\.py|tests\.(py|rs))$|[._-](test|spec)(-d)?\.\w+$|[a-z\d]Tests?\.(java|kt|cs|swift|php|scala)$/;

/** By the conventions of common languages. It is for estimates: no verdict depends on it. */
export function isTestPath(path: string): boolean {
  return TEST_FOLDER.test(path) || TEST_FILE.test(path);
}
