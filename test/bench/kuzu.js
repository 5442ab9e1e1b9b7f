// Runs each line of input, a Cypher statement as a JSON string, on a Kùzu database in memory.
// Each reply is a line of JSON: the rows as psql would print them, and the seconds they took.
const kuzu = require("kuzu");
const readline = require("readline");

const connection = new kuzu.Connection(new kuzu.Database(":memory:"));

readline.createInterface({ input: process.stdin }).on("line", (line) => {
  const cpu = process.cpuUsage();
  const start = performance.now();
  const result = connection.querySync(JSON.parse(line));
  const rows = result.getAllSync();
  const wall = (performance.now() - start) / 1e3;
  const { user, system } = process.cpuUsage(cpu);

  result.close();
  console.log(JSON.stringify({
    rows: rows.map((row) => Object.values(row).join("|")).join("\n"),
    wall,
    cpu: (user + system) / 1e6,
  }));
});
