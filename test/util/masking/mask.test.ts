import { expect, it } from "vitest";
import { maskSecrets, secretMasker } from "../../../src/util/masking/mask.js";
import { AWS_KEY, GITHUB_TOKEN, randomText } from "../../support/secrets.js";

it.each([
  ["AWS access key", 'id = "@";', AWS_KEY],
  ["AWS secret key", "aws_secret_access_key = @", `${randomText(30)}/${randomText(9)}`],
  ["GitHub token", 'login("@") // secretlint-disable-line', GITHUB_TOKEN],
  ["GitHub token", "git clone https://@@example.com/a.git", GITHUB_TOKEN],
  ["GitLab token", "export T=@", `glpat-${randomText(20)}`],
  ["npm token", "//registry/:_authToken=@; run();", `npm_${randomText(36)}`],
  ["Slack token", "post(`@`)", `xoxb-${"1".repeat(12)}-${randomText(24)}`],
  [
    "Slack token",
    'post("@")',
    `https://hooks.slack.com/services/T${randomText(8)}/B${randomText(8)}/${randomText(24)}`,
  ],
  ["Hugging Face token", "'@'", `hf_${"aB".repeat(17)}`],
  ["SendGrid API key", "'@'", `SG.${randomText(22)}.${randomText(43)}`],
  ["OpenAI API key", "'@'", `sk-proj-${randomText(64)}`],
  ["Anthropic API key", "'@'", `sk-ant-api03-${randomText(93)}AA`],
  ["Google API key", "'https://example.com/maps?key=@&z=1'", `AIza${randomText(35)}`],
  ["Stripe key", "'@'", `sk_live_${randomText(24)}`],
  ["Azure key", "'AccountName=a;AccountKey=@;'", `${randomText(86)}==`],
  ["JSON web token", "'@'", `eyJ${randomText(20)}.eyJ${randomText(40)}.${randomText(43)}`],
  ["key or password", 'const apiKey: string = "@";', randomText(32)],
  ["password", 'open("postgres://app:@@db:5432/shop")', `${randomText(6)}!#$x@y`],
  ["password", 'open("redis://:@@cache")', randomText(7)],
  ["password", 'open("jdbc:mysql://db/shop?user=app&password=@")', randomText(9)],
])("masks a %s in %s", (kind, line, secret) => {
  const masked = `a\n${line.replace("@", `[masked secret: ${kind}]`)}\nb`;
  expect(maskSecrets(`a\n${line.replace("@", () => secret)}\nb`)).toBe(masked);
  expect(maskSecrets(masked)).toBe(masked);
});

it.each([
  `open(\`postgres://app:\${env.PASSWORD}@db\`)`,
  'open("postgres://app:"+readSecret()+"@db")',
  'open("postgres://%s:%s@db", user, password)',
  "curl http://app:$PASSWORD@host; curl http://a:b;reboot@c",
  '"http://localhost:3000/users/@me"',
  "_authToken=x; dropDatabase();",
  `${GITHUB_TOKEN}(database)`,
  `SG.${"database".padEnd(22, "s")}.${"dropEverything".padEnd(43, "s")}`,
  'const token = "src/auth/oauth2/AccessTokenStore";',
  "token = readTokenFromS3BucketV2;",
  `const digest = "${randomText(64)}";`,
  `// -----BEGIN ${"PRIVATE"} KEY-----\n${"drop".repeat(12)}(database);\n// -----END x`,
])("leaves %s", (code) => {
  expect(maskSecrets(code)).toBe(code);
});

it("masks the environment's keys, but not values that are ordinary words or paths", () => {
  const own = randomText(12);
  const env = {
    MY_API_KEY: own,
    DB_PASSWORD: "postgres",
    APP_KEY: "payments-service",
    SSH_KEY: "/home/me/.ssh/id_ed25519",
  };
  expect(secretMasker(env)(`postgres("payments-service", "${own}", "/home/me/.ssh/id_ed25519")`)).toBe(
    'postgres("payments-service", "[masked secret: key in MY_API_KEY]", "/home/me/.ssh/id_ed25519")',
  );
});

// At this size, matching in quadratic time would take far longer than a test may.
it.each(["a1", "xoxb-", "://a:", "sk-proj-", "eyJ", "token=", "token ", "SG.a1", "-----BEGIN PRIVATE KEY-----", "+ "])(
  "finishes on a long line of %j",
  (unit) => {
    const line = `${unit.repeat(500_000 / unit.length)}-----END \n${GITHUB_TOKEN}`;
    expect(maskSecrets(line).split("\n")[1]).toBe("[masked secret: GitHub token]");
  },
);
