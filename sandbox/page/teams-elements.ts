// The card elements that Teams has and the open-source renderer does not.
import type { CardElement, CardObjectRegistry, SerializationContext } from 'adaptivecards';
import { barChart, donutChart, gaugeChart, lineChart } from './charts.js';
import { html } from './dom.js';
import { sdk } from './libraries.js';
import { toned } from './tone.js';

interface Badge {
  text?: string;
  style?: string;
  appearance?: string;
  horizontalAlignment?: string;
}

function badge({ text = '', style = 'default', appearance = '', horizontalAlignment = '' }: Badge): HTMLElement {
  const line = html('div', '', toned(html('span', `badge ${appearance.toLowerCase()}`, text), style));
  line.style.textAlign = horizontalAlignment;
  return line;
}

function progressBar({ value = 0, max = 100, color }: { value?: number; max?: number; color?: string }): HTMLElement {
  const filled = toned(html('div', ''), color);
  filled.style.width = `${(100 * value) / (max || 1)}%`;
  return html('div', '', html('div', 'progress', filled));
}

const RENDERERS: Record<string, (source: object) => HTMLElement> = {
  Badge: badge,
  ProgressBar: progressBar,
  'Chart.Line': lineChart,
  'Chart.HorizontalBar': barChart,
  'Chart.Donut': donutChart,
  'Chart.Gauge': gaugeChart,
};

export const teamsElements: CardObjectRegistry<CardElement> = new sdk.CardObjectRegistry();
sdk.GlobalRegistry.populateWithDefaultElements(teamsElements);

for (const [type, render] of Object.entries(RENDERERS)) {
  class TeamsElement extends sdk.CardElement {
    private source: object = {};

    override getJsonTypeName(): string {
      return type;
    }

    override parse(source: object, context?: SerializationContext): void {
      super.parse(source, context);
      this.source = source;
    }

    protected override internalRender(): HTMLElement {
      return render(this.source);
    }
  }
  teamsElements.register(type, TeamsElement);
}
