// A post's card, as things stand now.

import { alertCard } from '../../cards/alert.js';
import { approvalCard } from '../../cards/approval.js';
import type { Card, Moment } from '../../cards/elements.js';
import { groupCard } from '../../cards/group.js';
import { jobCard } from '../../cards/job.js';
import { noticeCard } from '../../cards/message.js';
import { sampleCard } from '../../cards/sample.js';
import { summaryCard } from '../../cards/summary.js';
import { threadReplyCard } from '../../cards/thread-reply.js';
import { anyOf, inScope, UNRESTRICTED } from '../../services/access/scope.js';
import { currentReply } from '../../services/alerts/replies.js';
import { approvalView } from '../../services/approvals/approvals.js';
import { deviceById } from '../../services/fleet/devices.js';
import { jobById, jobViewOf } from '../../services/jobs/jobs.js';
import { Failure } from '../../services/model/errors.js';
import { WITHDRAWN } from '../../services/outbox/outbox.js';
import { audienceOf } from '../../services/outbox/subscriptions.js';
import type { Post } from '../../services/outbox/types.js';
import { alertDetail, groupView } from '../../services/queries/alerts.js';
import { readDigest } from '../../services/reports/digest.js';
import type { Context } from '../../services/store/context.js';
import { momentOf } from '../turn.js';

export interface Rendered {
  card: Card;
  /** It still asks something of someone, so it is posted again if its message was deleted. */
  live: boolean;
}

const renderers: Record<Post['kind'], (context: Context, post: Post, moment: Moment) => Promise<Rendered | undefined>> =
  {
    async alert(context, { ref }, moment) {
      const view = await alertDetail(context, ref);
      return { card: alertCard(view, moment), live: view.alert.resolvedAt === null };
    },
    async group(context, { id }) {
      const view = await groupView(context, UNRESTRICTED, id, 0);
      return { card: groupCard(view), live: view.open > 0 };
    },
    async job(context, { ref, conversation }, moment) {
      const job = jobViewOf(await jobById(context, ref));
      const device = await deviceById(context, job.deviceId);
      const audience = await audienceOf(context, conversation);
      const moved = audience.length > 0 && !inScope(anyOf(audience), device);
      return { card: moved ? noticeCard(WITHDRAWN) : jobCard(job, device.hostname, moment), live: false };
    },
    async approval(context, { ref }, moment) {
      const view = await approvalView(context, ref);
      return { card: approvalCard(view, moment), live: view.state === 'pending' || view.state === 'approved' };
    },
    async digest(_, { payload }, moment) {
      const digest = readDigest(payload ?? '');
      return { card: summaryCard(digest.summary, {}, moment, digest), live: false };
    },
    async reply(context, post) {
      const reply = await currentReply(context, post);
      return reply && { card: threadReplyCard(reply), live: false };
    },
    sample: async () => ({ card: sampleCard(), live: false }),
    notice: async (_, { payload }) => ({ card: noticeCard(JSON.parse(payload ?? '')), live: false }),
  };

/** Undefined when what the post shows is no longer kept. */
export function render(context: Context, post: Post): Promise<Rendered | undefined> {
  return renderers[post.kind](context, post, momentOf(context)).catch((error) => {
    if (error instanceof Failure && error.code === 'not-found') return undefined;
    throw error;
  });
}
