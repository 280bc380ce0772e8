// The words that add nothing to a request. doubts.ts says where some of them would.
import type { Row } from './row.js';

/** What a device's card shows, and what a caller tells the helpdesk. */
export const context: Row[] = [
  [
    `model|make|manufacturer|hardware|os|version|build|cipher|protector(s)|method|findings|size|big|owns|owned|long|wrong|usage|left|used|age|up|safe|secure|good|alright|under|specs|happening|eta|fast|sure|deal|story|situation|manufactured|kind|edition, operating system,
    who is? logged|signed in|on|into?, agent version`,
    { needs: 'device' },
  ],
  [
    `stuck|caller|calling|called|asking|asks|asked|prompting|prompted|prompts|wants|screen|blue|boot|boots|booting|booted|says|saying|shows|showing|reads|displays|
    password|code|number|she|he|her|his|they|someone|somebody|customer|employee|colleague|morning|urgent|urgently|starts|starting|begins|ticket|phone|help|lost|forgot|line|call|him|trying|tries|log|login|logon|sign|access|enter|type|after|since|reboot|restart|rebooted|restarted|update|bios|firmware|startup|desk|remote|home|travelling|traveling|boss|manager|ceo|client|guy|staff|person|sees|seeing|getting|gave|given|read|out|off|digit|digits|first|characters|requesting|requires|required|error|message|keeps|identifier|reading|told|rang|hit|went|demanding|demands|wanting|vip|director|teacher|student|lady|woman|man|end|back,
    my user|boss|manager|colleague|customer|client|caller|ceo, can|will|does not boot|start|login, can not unlock|access, can not get|log in|into?, after a|an|the? bios|firmware|windows? update|upgrade|reboot|restart`.replace(
      /\|\s+/g,
      '|',
    ),
    { needs: 'key' },
  ],
];

const FILLER = `a about across active actually affected again all already also am an any anybody anyone anything anywhere applied
  applies apply are as asap at be been being belong belonging belongs both breakdown bring by came can check cheers
  come comes could count current currently details did display do does each either entire estate every everybody
  everyone exactly exist expected explain fetch find fleet for found from get gets give going gonna got grab had has
  have having hello here hey hi hostname how i id if in info information into is just kindly know let likely list
  located look looking looks lookup made many me much must name named need needed needs now of on one only open our
  outstanding overall owned owner please pls present presently provide quick quickly really report run running runs
  s/n search see send serial should show sn so some soon state status still tell thank thanks that the their there
  this thx to total unresolved use user users uses using via want was we were what whats when where whether which
  who whole whom whose why will windows with wondering would yet you your
  based btw compare ever too configured equipped folks fyi gimme guys hiya hmm installed lemme mate plz pull sitting
  sorry support supports ta ty u wanna well yo`;

export const filler: Row[] = [
  ['office|site|location|branch|organization|organisation|org|company|tenant', { needs: 'place' }],
  [FILLER.split(/\s+/).join('|'), {}],
  [
    'good morning|afternoon|evening, at the moment, number of, serial number|no, service|asset tag, break down, pull|bring|look|show|set up, right now, send over, to identify your key, assigned to, used by, how long until|before|till, show|give|tell|get|send us, would like, would love, real quick, as well, in gb|gigabytes|percent, at all, so far, out there, up and running, set to, by any chance, is it possible to, are you able to, do you know, quick question, full|complete list|details|info|status|report|picture|breakdown|rundown, rundown, how many days until|before|till|left',
    {},
  ],
];
