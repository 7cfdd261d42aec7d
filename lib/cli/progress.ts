import type { StageProgress } from '../local/local-execution.ts';
import { duration } from '../numbers.ts';
import { canRedraw, inform, redraw } from './output.ts';

const BAR_WIDTH = 20;
const REDRAW_MS = 500;

interface Shown extends StageProgress {
  readonly startedAt: number;
  /** When its last finished task ended. */
  readonly at: number;
}

/** The stages of each execution that is running. */
const executions = new Map<object, { name: string; stages: Map<string, Shown> }>();

/** Shows an execution's stages while it runs: redrawn on a terminal, and otherwise as a line for each task. */
export async function withProgress<T>(
  name: string,
  run: (onProgress: (progress: StageProgress) => void) => Promise<T>,
): Promise<T> {
  if (!canRedraw()) return run(({ stage, done, total }) => inform(`${name}: ${stage} ${done}/${total}`));
  const [stages, timer] = [new Map<string, Shown>(), setInterval(draw, REDRAW_MS)];
  executions.set(timer, { name, stages });
  try {
    return await run((progress) => {
      const at = Date.now();
      stages.set(progress.stage, {
        ...progress,
        at,
        startedAt: progress.done === 0 ? at : (stages.get(progress.stage)?.startedAt ?? at),
      });
      draw();
    });
  } finally {
    clearInterval(timer);
    executions.delete(timer);
    draw();
    if (stages.size > 0) inform(linesOf(name, stages, false).join('\n'));
  }
}

function draw(): void {
  const lines = [...executions.values()].flatMap(({ name, stages }) => linesOf(name, stages, true));
  // What has scrolled off the screen cannot be redrawn.
  redraw(lines.slice(-Math.max(1, (process.stderr.rows || 24) - 2)).join('\n'));
}

function linesOf(name: string, stages: ReadonlyMap<string, Shown>, isRunning: boolean): string[] {
  const lines = [...stages.values()].map((shown) => {
    const { stage, done, total, startedAt, at } = shown;
    const bar = '█'.repeat(Math.floor((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, '░');
    const time = done >= total ? duration((at - startedAt) / 1000) : isRunning ? timeLeft(shown) : 'stopped';
    return `  ${stage.padEnd(9)} ${bar} ${`${done}/${total}`.padStart(9)}  ${time}`;
  });
  return [name, ...lines];
}

/** By the model until a task has ended, and then by the pace so far. */
function timeLeft({ done, total, modelledSeconds, startedAt, at }: Shown): string {
  const elapsed = (Date.now() - startedAt) / 1000;
  const left = (done === 0 ? modelledSeconds : (((at - startedAt) / 1000) * total) / done) - elapsed;
  return left >= 1 ? `about ${duration(left)} left` : `${duration(elapsed)} so far`;
}
