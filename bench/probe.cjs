// Loaded before the program, to report what it used.
const fs = require('node:fs');

if (require('node:worker_threads').isMainThread) {
  process.on('exit', () => {
    const read = Number(/rchar: (\d+)/.exec(fs.readFileSync('/proc/self/io', 'utf8'))[1]);
    // Not getrusage, whose peak includes the memory of the process that started this one.
    const memory = 1024 * /VmHWM:\s*(\d+)/.exec(fs.readFileSync('/proc/self/status', 'utf8'))[1];
    const { user, system } = process.cpuUsage();
    fs.writeSync(3, JSON.stringify({ memory, read, cpu: (user + system) / 1e6 }));
  });
}
