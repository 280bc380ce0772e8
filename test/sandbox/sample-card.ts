export const card = (body, more = {}) => ({ type: 'AdaptiveCard', version: '1.5', body, ...more });
export const text = (content) => ({ type: 'TextBlock', text: content, wrap: true });

export const execute = (title, more = {}) => ({
  type: 'Action.Execute',
  title,
  verb: title,
  ...more,
  fallback: { type: 'Action.Submit', title, data: { verb: title }, ...more },
});

const day = (n, y) => ({ x: `2026-12-0${n}`, y });

/** One of everything that the page draws itself. */
export const sampleCard = card(
  [
    { type: 'Badge', text: 'Critical', style: 'Attention', fallback: text('Badge fallback') },
    { type: 'ProgressBar', value: 3, max: 4, color: 'Warning', fallback: 'drop' },
    {
      type: 'Chart.Line',
      yAxisTitle: 'GB free',
      data: [
        { legend: 'History', values: [day(1, 80), day(2, 60)] },
        { legend: 'Projection', color: 'attention', values: [day(2, 60), day(5, 0)] },
      ],
      fallback: text('Chart fallback'),
    },
    {
      type: 'Chart.Donut',
      data: [
        { legend: 'Compliant', value: 30, color: 'good' },
        { legend: 'Unknown', value: 10, color: 'neutral' },
      ],
      fallback: 'drop',
    },
    { type: 'Chart.Gauge', value: 75, segments: [{ legend: 'Fine', size: 100, color: 'good' }], fallback: 'drop' },
    { type: 'Input.Text', id: 'note', label: 'Note' },
  ],
  {
    actions: [
      execute('Fix'),
      { type: 'Action.Submit', title: 'Open', data: { msteams: { type: 'task/fetch' } } },
      execute('Snooze', { mode: 'secondary' }),
    ],
  },
);
