// The questions that cost the most on a large fleet. Each is asked through the chat, from its words to its card.
import { sql } from 'kysely';
import { chat } from '../bot/chat/commands.js';
import { momentOf } from '../bot/turn.js';
import { SYSTEM } from '../services/access/actors.js';
import { writeAudit } from '../services/audit/write.js';
import { type Context, transact } from '../services/store/context.js';
import { percentile } from './people.js';

const ROUNDS = 3;

/** Each with words that its answer must hold. */
const QUESTIONS: [question: string, expected: string][] = [
  ['devices with no TPM', 'No devices'],
  ['encrypted lenovo laptops on windows 11 with secure boot, seen in 7 days', 'PC-'],
  ['compliance of lenovo laptops', 'compliant'],
  ['devices by finding', 'suspended'],
  ['compliance by model', '21AH'],
  ['top 5 fullest drives', 'PC-'],
  ['low disk space', 'PC-'],
  ['lenovo drives with more than 10% free', 'PC-'],
  ['laptops without alerts', 'PC-'],
  ['failed jobs on lenovo laptops in the last 30 days', 'PC-'],
  ['laptops without failed jobs', 'PC-'],
  ['who revealed keys in the last 30 days', 'PC-'],
  ['audit log of lenovo laptops', 'PC-'],
  ['audit pc-000777', 'PC-'],
  ['key for user777', 'PC-'],
  ['laptops with a cracked screen and a noisy fan', 'did not understand'],
];

/** Gives each device a finished job and a reveal in the audit log. */
export const addHistory = (context: Context): Promise<void> =>
  transact(context, async (tx) => {
    const now = sql.lit(context.clock());
    await sql`insert into jobs (id, device_id, goal, state, origin, requested_by, created_at, expires_at, finished_at, attempts)
      select id, id, '{"kind":"comply"}', case when name like '%7' then 'failed' else 'done' end, 'person', 'Bench', ${now} - 1, ${now}, ${now} - 1, '[]'
      from devices`.execute(tx.db);
    for (const device of await tx.db.selectFrom('devices').selectAll().execute())
      await writeAudit(tx, SYSTEM, { action: 'key.reveal', device });
  });

/** The median time of each question, in milliseconds. */
export async function timeQuestions(context: Context): Promise<[question: string, time: number][]> {
  const results: [string, number][] = [];
  for (const [question, expected] of QUESTIONS) {
    const times: number[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      const started = performance.now();
      const answer = JSON.stringify(
        await chat(
          {
            context,
            actor: SYSTEM,
            moment: momentOf(context),
            offerFile: async () => '',
            conversationName: async () => '',
          },
          question,
        ),
      );
      times.push(performance.now() - started);
      if (!answer.includes(expected))
        throw new Error(`The answer to "${question}" lacks "${expected}": ${answer.slice(0, 500)}`);
    }
    results.push([question, percentile(times, 0.5)]);
  }
  return results;
}
