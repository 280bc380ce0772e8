// Buttons that send a file to the personal chat of whoever presses them.
import { z } from 'zod';
import { Failure } from '../../services/model/errors.js';
import { querySchema } from '../../services/queries/query.js';
import {
  groupFile,
  keysFile,
  listFile,
  pastListFile,
  reportFile,
  statementFile,
} from '../../services/reports/files.js';
import { action, id, plainText } from './action.js';
import { time } from './history.js';

const asked = { query: querySchema, since: time.optional(), at: time.optional() };
/** A list is a query, a storm's group, or a look-up of keys. */
const list = {
  ...asked,
  query: querySchema.optional(),
  group: id.optional(),
  terms: z.array(plainText).max(8).optional(),
};

export const fileActions = {
  'list.export': action(list, ({ context, actor, offerFile }, { query, group, terms, since, at }) =>
    offerFile(() => {
      if (group) return groupFile(context, actor, group);
      if (terms) return keysFile(context, actor, terms);
      if (!query) throw new Failure('invalid', 'That button names no list. Ask for the list again.');
      return since === undefined ? listFile(context, actor, query) : pastListFile(context, actor, query, { since, at });
    }),
  ),

  'report.send': action(asked, ({ context, actor, offerFile }, { query, ...when }) =>
    offerFile(() => reportFile(context, actor, query, when)),
  ),

  'loss.statement': action({ id }, ({ context, actor, offerFile }, data) =>
    offerFile(() => statementFile(context, actor, data.id)),
  ),
};
