export interface Resources {
  readonly vcpus: number;
  readonly memoryMiB: number;
}

interface Waiter extends Resources {
  readonly priority: number;
  readonly start: () => void;
}

/** Shares one machine's cores and memory between jobs: by priority, lowest first, and then in order of arrival. */
export class Scheduler {
  readonly #free: { vcpus: number; memoryMiB: number };
  readonly #waiting: Waiter[] = [];

  constructor(machine: Resources) {
    this.#free = { ...machine };
  }

  /** Resolves when the job may start, to a function that gives its resources back. */
  async acquire({ vcpus, memoryMiB }: Resources, priority: number): Promise<() => void> {
    await new Promise<void>((start) => {
      const after = this.#waiting.findLastIndex((waiter) => waiter.priority <= priority);
      this.#waiting.splice(after + 1, 0, { vcpus, memoryMiB, priority, start });
      this.#startWhatFits();
    });
    return () => {
      this.#free.vcpus += vcpus;
      this.#free.memoryMiB += memoryMiB;
      this.#startWhatFits();
    };
  }

  /** Nothing overtakes the first in line, or a job that needs the whole machine would never start. */
  #startWhatFits(): void {
    const free = this.#free;
    for (
      let [next] = this.#waiting;
      next && next.vcpus <= free.vcpus && next.memoryMiB <= free.memoryMiB;
      [next] = this.#waiting
    ) {
      this.#waiting.shift();
      free.vcpus -= next.vcpus;
      free.memoryMiB -= next.memoryMiB;
      next.start();
    }
  }
}
