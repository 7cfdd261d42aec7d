import { GetParameterCommand, SSMClient } from '@aws-sdk/client-ssm';
import { Deployment, parameterName } from '../aws/deployment.ts';
import { InputError, messageOf } from '../errors.ts';

/** Looks an environment up in the account and region that the credentials lead to. */
export async function findDeployment(environment: string): Promise<Deployment> {
  try {
    const { Parameter } = await new SSMClient().send(new GetParameterCommand({ Name: parameterName(environment) }));
    return Deployment.parse(JSON.parse(Parameter?.Value ?? ''));
  } catch (error) {
    if (error instanceof Error && error.name === 'ParameterNotFound') {
      throw new InputError(
        `There is no environment "${environment}" here. Check AWS_PROFILE and AWS_REGION, or run: cdk deploy --all -c env=${environment}`,
      );
    }
    throw new Error(
      `The environment "${environment}" could not be looked up: ${messageOf(error)}. Check AWS_PROFILE and AWS_REGION.`,
    );
  }
}
