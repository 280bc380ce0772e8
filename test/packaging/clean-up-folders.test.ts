import { expect, test } from 'vitest';
import { cleanUpFolderOf } from '../../services/packaging/clean-up-folders.js';

test.each([
  ['D:\\App\\Logs\\*.log=30', { path: 'D:\\App\\Logs', olderThanDays: 30, pattern: '*.log' }],
  ['d:/a=b/Export/=7', { path: 'd:\\a=b\\Export', olderThanDays: 7 }],
  [
    'C:\\Program Files\\App\\Logs\\*.log=1',
    { path: 'C:\\Program Files\\App\\Logs', olderThanDays: 1, pattern: '*.log' },
  ],
])('%s is a clean-up folder', (text, folder) => expect(cleanUpFolderOf(text)).toEqual(folder));

test.each(['D:\\Logs', 'D:\\Logs=0', 'Logs=7', '\\\\server\\share=7', 'D:\\*\\Logs=7'])('%s is malformed', (text) =>
  expect(() => cleanUpFolderOf(text)).toThrow(/must be a folder and an age/),
);

test.each([
  'D:\\=7',
  'D:\\*.log=7',
  'C:\\App\\..\\Windows\\Installer=7',
  'C:\\Users\\a\\Downloads=7',
  'D:\\Home=30',
  'D:\\Shares\\UserData\\a=30',
  'C:\\Program Files\\Microsoft SQL Server=30',
  'C:\\ProgramData=7',
  'C:\\PROGRA~1=7',
])('%s is too broad', (text) => expect(() => cleanUpFolderOf(text)).toThrow(/narrower/));
