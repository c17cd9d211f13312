import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { shellWord } from "../../src/base/shell.ts";
import { commandThatMayFailUnseen, shellArguments } from "../../src/kit/process/shell.ts";
import { lineForCmd } from "../../src/kit/process/windows.ts";
import { programPath } from "../support/programs.ts";

const AWKWARD = `a  b * "c" 'd' $(echo e) \`f\` \\ ; )`;

/** The script with a value at each @. */
const partsOf = (script, text = AWKWARD) =>
  script
    .split("@")
    .flatMap((piece) => [
      { kind: "value", value: text, text, source: "v", safe: false },
      { kind: "literal", text: piece },
    ])
    .slice(1);

test("a value stays one piece of text wherever it is let stand", () => {
  const scripts = [
    "printf '<%s>' @",
    `printf '<%s>' "@"`,
    "printf '<%s>' '@'",
    ": $((1<<2))\nprintf '<%s>' @",
    ": $(( (1 << 2) + 1 ))\nprintf '<%s>' @",
    "cat <<END\n<@>\nEND",
    "cat <<END\n$(printf '<%s>' @)\nEND",
    "cat <<-END\n\t$(printf '<%s>' \"@\")\n\tEND",
    "cat <<END\nit's \"\nEND\nprintf '<%s>' @",
    ": <<'A' <<B-2\n$(\nA\n'\nB-2\nprintf '<%s>' @",
    `echo "$(printf '<%s>' @)"`,
    `echo "$(case a in a) printf '<%s>' @;; esac)"`,
    `printf '<%s>' "$(case a in (a) :;; esac)@"`,
    "# it's a comment\nprintf '<%s>' @",
    // biome-ignore lint/suspicious/noTemplateCurlyInString: the shell's own syntax
    ": ${#PATH} ${PATH#*'}'} $#\nprintf '<%s>' @",
    "x=`printf '<%s>' @`; printf %s \"$x\"",
  ];
  for (const shell of ["sh", "bash"].map(programPath).filter(Boolean)) {
    for (const script of scripts) {
      const { stdout, stderr } = spawnSync(shell, shellArguments(partsOf(script)), { encoding: "utf8" });
      assert.ok(stdout.includes(`<${AWKWARD}>`), `${shell}: ${script}\n${stdout}${stderr}`);
    }
  }
  assert.equal(String(spawnSync("sh", shellArguments(partsOf('echo "$@" $@', "5"))).stdout), "$5 $5\n");
});

test("a place that cannot be classified is refused", () => {
  const table = [
    ["cat <<'END'\n@\nEND", "in a quoted here-document"],
    ["cat <<@\nx", "in or after the word that ends a here-document"],
    // biome-ignore lint/suspicious/noTemplateCurlyInString: the shell's own syntax
    ["echo ${x#@}", "inside the braces of a shell variable"],
    ["echo \\@", "right after a backslash"],
    ['echo "`echo @`"', "between backticks that are themselves quoted"],
    ["echo $'a\\'' @", "after $'"],
    ["echo $(( $(echo @) ))", "in a part of some arithmetic"],
    ["echo $((echo a) ) @", "after a $(( that is no arithmetic"],
    ["echo $((1 + @))", "in arithmetic, but is not an integer"],
  ];
  for (const [script, where] of table)
    assert.throws(
      () => shellArguments(partsOf(script)),
      ({ message }) => message.startsWith(`v stands ${where}`),
      script,
    );
});

test("a command whose failure the rest of a script would hide is found", () => {
  const table = [
    ["test -f nope\necho done", "test -f nope"],
    ["cd {{ a; b }}; make", "cd {{ a; b }}"],
    ["echo a\nx=$(false)\necho $x", "x=$(false)"],
    ["for f in a b; do cat $f; done; echo ok", "cat $f"],
    ["cat <<END >f\na;b\nEND\ncat f", "cat <<END >f"],
    ["set -eu\ntest -f nope\necho done", undefined],
    ["test -f nope &&\n  echo done\n", undefined],
    ["echo a; echo 'b; c' >&2; exit 3", undefined],
    ["x=1; y='a b'; grep a f", undefined],
    ["grep a f || true\n# note\nls", undefined],
    ["grep a f; echo $?", undefined],
    ["if test -f a; then cat a; else cat b; fi", undefined],
    ["case $x in a) cat a;; b) cat b;; esac", undefined],
    ["sleep 9 &\nls \\\n -l", undefined],
  ];
  assert.deepEqual(
    table.map(([script]) => [script, commandThatMayFailUnseen(script)]),
    table,
  );
});

test("cmd stands in for sh only where both read a line alike", () => {
  assert.equal(
    lineForCmd(partsOf('greet @ "to @" 2>&1 && exit 3\n', "a & b")),
    'greet "a & b" "to a & b" 2>&1 && exit 3',
  );
  assert.throws(() => lineForCmd(partsOf("echo a; exit 1")), /";" needs sh/);
  assert.throws(() => lineForCmd(partsOf("echo @", "%PATH%")), /cmd would not keep v as it is/);
});

test("a word is quoted for the shell that it will be pasted into", () => {
  assert.equal(String(spawnSync("sh", ["-c", `printf %s ${shellWord(AWKWARD, "linux")}`]).stdout), AWKWARD);
  assert.deepEqual(
    ["a/b.yaml:3", "^a b$", 'say "hi"', "C:\\my dir\\", ""].map((word) => shellWord(word, "win32")),
    ["a/b.yaml:3", '"^a b$"', '"say ""hi"""', '"C:\\my dir\\\\"', '""'],
  );
});
