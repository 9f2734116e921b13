// The HTTP client against a stand-in server. test/services has the real one.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { clickHouse } from './clickhouse.ts';
import { openDatabase } from './database.ts';

async function serving(respond) {
  const server = createServer(respond).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return `clickhouse://reader:s%40cret@127.0.0.1:${server.address().port}/sales`;
}

async function ask(respond) {
  const session = await clickHouse(new URL(await serving(respond)), 'the cluster').connect();
  return session.query('SELECT 1');
}

it('sends the password in a header, and joins rows that are cut between chunks', async () => {
  let seen;
  const rows = await ask((request, response) => {
    seen = [request.url, atob(request.headers.authorization.slice('Basic '.length))];
    response.write('{"a":1,"b":"2"}\n{"a":', () => response.end('3,"b":null}\n'));
  });
  expect(seen).toEqual(['/?database=sales', 'reader:s@cret']);
  expect(rows).toEqual([
    [1, '2'],
    [3, null],
  ]);
});

it.each([
  [
    'an error after some rows',
    (response) => response.end('{"a":1}\nCode: 241. Memory limit\n'),
    /Memory limit/,
  ],
  [
    'the same as JSON',
    (response) => response.end('{"a":1}\n{"exception": "Memory limit"}\n'),
    /Memory limit/,
  ],
  [
    'a connection that breaks',
    (response) => response.write('{"a":1}\n', () => response.destroy()),
    /aborted|hang up/,
  ],
  ['a bare status', (response) => response.writeHead(502).end(), /HTTP status 502/],
])('never takes a part for the whole answer: %s', async (_, respond, message) => {
  await expect(ask((_request, response) => respond(response))).rejects.toThrow(message);
});

it.each([
  [500, 'Code: 6, e.displayText() = Cannot parse telltale', /error 6\./],
  [200, '{"a":1}\n{"exception": "Code: 6. Cannot parse telltale"}\n', /error 6\./],
  [200, '{"a":telltale}\n', /unknown kind/],
  [200, '{"a":"telltale', /unknown kind/],
])('keeps a row out of the errors of a run (%#)', async (status, body, message) => {
  const url = await serving((_, response) => response.writeHead(status).end(body));
  const session = await clickHouse(new URL(url), 'the cluster').connect(true);
  const error = await session.query('SELECT 1').catch(String);
  expect(error).toMatch(message);
  expect(error).not.toContain('telltale');
});

it("quotes a table's name", async () => {
  let sql;
  const url = await serving(async (request, response) => {
    sql = await text(request);
    response.end();
  });
  await expect(openDatabase(url, { columns: [{ name: 'x' }], table: 'db."a.b`; c"' })).rejects.toThrow(
    /no column "x"/,
  );
  expect(sql).toBe('DESCRIBE TABLE `db`.`a\\x2eb\\x60\\x3b c` FORMAT JSONEachRow');
});
