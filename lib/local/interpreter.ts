import { ExecutionError, StateMachine, type StateMachineDefinition } from 'aws-local-stepfunctions';
import { allStates, type Definition } from '../workflow/definition.ts';

export type TaskHandler = (input: never) => Promise<unknown>;

export interface ExecuteOptions {
  readonly id: string;
  readonly input: unknown;
  /** The handler for a Task state's resource. */
  readonly bind: (resource: string) => TaskHandler | undefined;
  /** Replaces every Wait and every pause before a retry. */
  readonly pauseMs?: number;
}

// The interpreter needs this, and Node 20 lacks it.
if (!('withResolvers' in Promise)) {
  Object.assign(Promise, {
    withResolvers(): object {
      const resolvers = {};
      const promise = new Promise((resolve, reject) => Object.assign(resolvers, { resolve, reject }));
      return { ...resolvers, promise };
    },
  });
}

/** Runs a definition in this process. It fails with the error of the task that ended it. */
export async function execute(definition: Definition, { id, input, bind, pauseMs }: ExecuteOptions): Promise<unknown> {
  const states = allStates(definition);
  const handlers = states
    .filter(([, { Type }]) => Type === 'Task')
    .map(([name, { Resource = '' }]) => {
      const handler = bind(Resource);
      // Without a handler, the interpreter would call the real Lambda service.
      if (handler === undefined) throw new Error(`The state "${name}" has no local handler for ${Resource}.`);
      return [name, handler];
    });
  const pauses = pauseMs === undefined ? {} : Object.fromEntries(states.map(([name]) => [name, pauseMs]));

  // The tests validate the definition. Doing so at each start would cost a quarter of a second.
  const machine = new StateMachine(definition as StateMachineDefinition, { validationOptions: { noValidate: true } });
  const overrides = {
    taskResourceLocalHandlers: Object.fromEntries(handlers),
    waitTimeOverrides: pauses,
    retryIntervalOverrides: pauses,
  };
  try {
    return await machine.run(input as never, { overrides, context: { Execution: { Id: id } } }).result;
  } catch (error) {
    let cause = error;
    while (cause instanceof ExecutionError) cause = cause.cause;
    throw cause;
  }
}
