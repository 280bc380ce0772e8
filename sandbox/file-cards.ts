// The two attachments with which a bot sends a file.
import { z } from 'zod';
import type { Place } from './directory.js';
import { badArgument, checked } from './http.js';
import type { Activity } from './types.js';

const CONSENT = 'application/vnd.microsoft.teams.card.file.consent';
const INFO = 'application/vnd.microsoft.teams.card.file.info';

const name = z.string().regex(/^[^"*:<>?/\\|]{1,255}$/, 'must be a name that OneDrive allows');
const consentSchema = z.object({
  name,
  content: z.object({
    description: z.string().optional(),
    sizeInBytes: z.int().min(1),
    acceptContext: z.unknown(),
    declineContext: z.unknown(),
  }),
});
const infoSchema = z.object({
  name,
  contentUrl: z.url(),
  content: z.object({ uniqueId: z.string(), fileType: z.string() }),
});

export function checkFileCards({ attachments = [] }: Activity, place: Place): void {
  for (const attachment of attachments.filter(({ contentType }) => contentType === CONSENT || contentType === INFO)) {
    if (!place.user) throw badArgument('attachments: a bot can send files only in a personal chat');
    checked(attachment.contentType === CONSENT ? consentSchema : infoSchema, attachment);
  }
}

export function consentIn({ attachments = [] }: Activity): z.infer<typeof consentSchema> {
  const attachment = attachments.find(({ contentType }) => contentType === CONSENT);
  if (!attachment) throw badArgument('messageId: that message offers no file');
  return checked(consentSchema, attachment);
}
