import { buttonsOf, textOf } from './cards.js';

/** Looks a key up, opens its dialog and submits it. Gives the words of the last answer. */
export async function reveal(world, user: string, term: string, inputs = { reason: 'locked-out', note: 'INC1' }) {
  const own = await world.say(user, `key ${term}`);
  // A person's own card has no button that they may not press, but anyone can press the one in a channel.
  const card = buttonsOf(own).length > 0 ? own : await world.say(user, `key ${term}`, 'channel');
  const dialog = await world.press(user, card, 'Reveal key');
  const [submit] = buttonsOf(dialog);
  return textOf(submit ? await world.press(user, dialog, submit.title, inputs) : dialog);
}
