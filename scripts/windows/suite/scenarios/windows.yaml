scenario: files are found with either slash
steps:
  - assert: platform == 'win32'
  - fs.temp_dir:
    as: folder
  - fs.write: { path: "{{ folder }}/a b/ü.txt", content: hello }
  - fs.read: '{{ folder }}\a b\ü.txt'
    expect: hello
  - fs.stat: '_data\words.csv'
    expect: { exists: true }
---
scenario: a program that npm installed gets {{ word }} as it is
matrix: { word: [plain, two words, a&b, "x|y", ü, '%PATH% "q" ^', "two\nlines"] }
steps:
  - exec: [greet, "{{ word }}", end]
    as: run
  - value: "{{ run.stdout | from_json }}"
    expect: ["{{ word }}", end]
---
scenario: any other batch file runs too
steps:
  - exec: [../tools/plain, two words, end]
    expect: { stdout: { $contains: '["two words","end"]' } }
  - exec: { command: [../tools/plain.cmd], env: { GREET_CODE: 5 }, check: false }
    expect: { code: 5 }
---
scenario: a program fails, or is not there
steps:
  - exec: { command: [node, ../tools/greet/greet.js], env: { GREET_CODE: 3 }, check: false }
    expect: { code: 3 }
  - exec: [no-such-program]
    expect_error: { code: COMMAND_NOT_FOUND }
  - assert: which('node') != null
---
scenario: a plain shell line runs without sh
vars: { word: two words }
steps:
  - exec: { shell: "node ../tools/greet/greet.js {{ word }}" }
    expect: { stdout: { $contains: '["two words"]' } }
  - exec: { shell: exit 4, check: false }
    expect: { code: 4 }
---
scenario: npm start serves until cleanup
steps:
  - value: {}
    defer:
      - fs.read: ../port.txt
        as: port
      - http.get: http://127.0.0.1:{{ port }}/
        expect_error: {}
  - process.start: { command: [npm, start], cwd: .., ready: { log: 'port (?<port>\d+)' } }
    as: server
  - fs.write: { path: ../port.txt, content: "{{ server.match.port }}" }
  - http.get: http://127.0.0.1:{{ server.match.port }}/
    expect: { text: hello }
