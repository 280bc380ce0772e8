import { timingSafeEqual } from 'node:crypto';
import { hashToken } from '../../services/access/tokens.js';
import { readinessProbe } from '../../services/health/readiness.js';
import { Failure } from '../../services/model/errors.js';
import type { Context } from '../../services/store/context.js';
import type { Metrics } from './metrics.js';
import { bearerToken, type Call, type Reply, type Route } from './route.js';

const sameToken = (a: string, b: string): boolean =>
  timingSafeEqual(Buffer.from(hashToken(a)), Buffer.from(hashToken(b)));

export function healthRoutes(context: Context, metrics: Metrics, metricsToken: string | undefined): Route[] {
  const probe = readinessProbe(context);

  async function onReady(): Promise<Reply> {
    const readiness = await probe();
    return { status: readiness.ready ? 200 : 503, body: readiness };
  }

  async function onMetrics({ request }: Call): Promise<Reply> {
    if (metricsToken && !sameToken(bearerToken(request), metricsToken))
      throw new Failure('unauthenticated', 'That is not the metrics token.');
    return metrics.read();
  }

  return [
    { method: 'get', path: '/healthz', handle: async () => ({ body: { alive: true } }) },
    { method: 'get', path: '/readyz', handle: onReady },
    { method: 'get', path: '/metrics', handle: onMetrics },
  ];
}
