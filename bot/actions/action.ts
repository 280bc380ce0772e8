import { z } from 'zod';
import { Failure } from '../../services/model/errors.js';
import { cleanText } from '../../services/model/text.js';
import type { Answer, Turn } from '../turn.js';

export interface Action {
  /** Its answer may hold a secret or a pass, so it is given in a dialog or not at all. */
  dialogOnly: boolean;
  run(turn: Turn, data: unknown): Promise<Answer>;
}

/** Card data is untrusted: whatever a schema here lets through, a service still authorizes. */
export const plainText = z
  .string()
  .max(300)
  .regex(/^\P{Cc}*$/u);
export const id = plainText.min(1);
/** What a person typed into an input. */
export const typedText = z
  .string()
  .default('')
  .transform((text) => cleanText(text, 300));

function define(dialogOnly: boolean) {
  return <Shape extends z.ZodRawShape>(
    shape: Shape,
    run: (turn: Turn, data: z.infer<z.ZodObject<Shape>>) => Promise<Answer>,
  ): Action => {
    const schema = z.object(shape);
    return {
      dialogOnly,
      run(turn, data) {
        const parsed = schema.safeParse(data);
        if (parsed.success) return run(turn, parsed.data);
        throw new Failure(
          'invalid',
          `That button sent something unexpected in "${String(parsed.error.issues[0]?.path[0] ?? 'data')}". Ask for the card again.`,
        );
      },
    };
  };
}

export const action = define(false);
export const dialogAction = define(true);
