// Buttons that send a file to the personal chat of whoever presses them.
import { querySchema } from '../../services/queries/query.js';
import { groupFile, listFile, pastListFile, reportFile, statementFile } from '../../services/reports/files.js';
import { action, id } from './action.js';
import { time } from './history.js';

const asked = { query: querySchema, since: time.optional(), at: time.optional() };

export const fileActions = {
  'list.export': action(
    { ...asked, group: id.optional() },
    ({ context, actor, offerFile }, { query, group, since, at }) =>
      offerFile(() => {
        if (group) return groupFile(context, actor, group);
        return since === undefined
          ? listFile(context, actor, query)
          : pastListFile(context, actor, query, { since, at });
      }),
  ),

  'report.send': action(asked, ({ context, actor, offerFile }, { query, ...when }) =>
    offerFile(() => reportFile(context, actor, query, when)),
  ),

  'loss.statement': action({ id }, ({ context, actor, offerFile }, data) =>
    offerFile(() => statementFile(context, actor, data.id)),
  ),
};
