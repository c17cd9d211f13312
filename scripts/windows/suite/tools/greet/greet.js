#!/usr/bin/env node
console.log(JSON.stringify(process.argv.slice(2)));
process.exitCode = Number(process.env.GREET_CODE ?? 0);
