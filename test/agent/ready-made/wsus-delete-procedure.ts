import { describe, expect, test } from 'vitest';
import { noPowerShell } from '../harness.js';
import { setRegistry } from '../windows/machine.js';
import { FAILS, machine, PASSES, says, scriptsOf, UNKNOWN } from './scripts.js';

describe.skipIf(noPowerShell)('wsus-delete-procedure', () => {
  const { detect, fix } = scriptsOf('wsus-delete-procedure');
  const SETUP = 'HKLM:\\SOFTWARE\\Microsoft\\Update Services\\Server\\Setup';
  // A stand-in with the shape of the procedure, and with comments that look like code.
  const procedure = (key = '') =>
    [
      "/* CREATE PROCEDURE spDeleteUpdate: Größe, it's $1 */",
      '-- DECLARE @revisionList TABLE(RevisionID INT PRIMARY KEY)',
      'CREATE PROCEDURE [dbo].[spDeleteUpdate] @localUpdateID int AS',
      `declare @revisionList table (RevisionID INT${key})`,
      'DECLARE @other TABLE(RevisionID INT)',
      'INSERT INTO @revisionList (RevisionID) SELECT r.RevisionID FROM dbo.tbRevision r WHERE 1 = 0',
      'INSERT INTO @revisionList (RevisionID) SELECT DISTINCT b.BundledRevisionID FROM dbo.tbBundleDependency b',
      'INSERT INTO @revisionList (RevisionID) SELECT DISTINCT pd.PrerequisiteRevisionID FROM dbo.tbPrerequisiteDependency pd',
    ].join('\r\n');
  function server(
    text: string | null,
    name = 'MICROSOFT##WID',
    source = 'np:\\\\.\\pipe\\MICROSOFT##WID\\tsql\\query',
  ) {
    setRegistry(machine, SETUP, { SqlServerName: name, SqlDatabaseName: 'SUSDB' });
    Object.assign(machine.sql, {
      procedure: text,
      address: `Server=${source};Database=SUSDB;Integrated Security=SSPI`,
    });
  }

  test.each([[], ['sql1\\wsus', 'sql1\\wsus']])('adds two words and changes nothing else (%#)', async (...where) => {
    server(procedure(), ...(where as string[]));
    expect(await detect()).toEqual(says(FAILS, 'without a primary key'));
    expect(machine.changes).toEqual([]);
    expect((await fix())[0]).toBe(PASSES);
    expect(machine.sql.procedure).toBe(procedure(' PRIMARY KEY'));
    expect(await detect()).toEqual(says(PASSES, 'has its primary key'));
    expect(await fix()).toEqual(says(PASSES, 'nothing to change'));
  });

  test.each([
    ['has another column', procedure(', Depth INT')],
    ['fills the table a fourth time', `${procedure()}\r\nINSERT @revisionList VALUES (1)`],
    ['could add a revision twice', procedure().replace('DISTINCT ', '')],
    ['was renamed', procedure().replace('[spDeleteUpdate]', '[spDeleteUpdate_old]')],
    ['cannot be read', null],
  ])('leaves alone a procedure that %s', async (_case, text) => {
    server(text);
    expect(await detect()).toEqual(says(UNKNOWN, 'spDeleteUpdate is'));
    expect((await fix())[0]).toBe(FAILS);
    expect(machine.changes).toEqual([]);
  });

  test('passes with only the console, and reports what the database refuses', async () => {
    setRegistry(machine, SETUP, { TargetDir: 'C:\\Program Files\\Update Services' });
    expect(await detect()).toEqual(says(PASSES, 'not a WSUS server'));
    server(procedure());
    machine.sql.mayAlter = false;
    expect(await fix()).toEqual(says(FAILS, 'ALTER wurde verweigert'));
    machine.sql.address = 'elsewhere';
    expect(await detect()).toEqual(says(UNKNOWN, 'nicht gefunden'));
  });
});
