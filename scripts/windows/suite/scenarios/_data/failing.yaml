scenario: the word is {{ word }}
params: words.csv
steps:
  - assert: word == 'plain'
