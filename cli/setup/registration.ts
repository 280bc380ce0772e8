// The commands that register the bot with Microsoft. `setup` shows them, and the person runs them.
import { createHash } from 'node:crypto';
import type { Answers } from './answers.js';
import { PERMISSION_IDS, type Permission, permissionsFor } from './features.js';

const GRAPH_APP_ID = '00000003-0000-0000-c000-000000000000';

/** One word of a POSIX shell. */
export const shellWord = (text: string): string =>
  /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

/** `appId` may be a shell variable. */
export function grantCommands(appId: string, permissions: Permission[], managedIdentity: boolean): string[] {
  if (permissions.length === 0) return [];
  const legend = `# Graph permissions, which need an admin who may give consent: ${permissions.join(', ')}`;
  const ids = permissions.map((name) => PERMISSION_IDS[name]);
  if (!managedIdentity)
    return [
      legend,
      `az ad app permission add --id ${appId} --api ${GRAPH_APP_ID} --api-permissions ${ids.map((id) => `${id}=Role`).join(' ')}`,
      `az ad app permission admin-consent --id ${appId}`,
    ];
  // A managed identity has no app registration to give consent on, so each permission is assigned to it.
  const body = String.raw`"{\"principalId\":\"$PRINCIPAL\",\"resourceId\":\"$GRAPH\",\"appRoleId\":\"$ROLE\"}"`;
  return [
    legend,
    `PRINCIPAL=$(az ad sp show --id ${appId} --query id --output tsv)`,
    `GRAPH=$(az ad sp show --id ${GRAPH_APP_ID} --query id --output tsv)`,
    `for ROLE in ${ids.join(' ')}; do`,
    `  az rest --method POST --url "https://graph.microsoft.com/v1.0/servicePrincipals/$PRINCIPAL/appRoleAssignments" --body ${body}`,
    'done',
  ];
}

/** They write the credentials to `file`. */
export function registerCommands({ url, register, features }: Answers, file: string): string[] {
  const [endpoint, output] = [`--endpoint ${url}/api/messages`, shellWord(file)];
  const grants = grantCommands('"$APP"', permissionsFor(features), register === 'managed-identity');
  // The tools would create the file readable by everyone.
  const createFile = `(umask 077 && touch ${output})`;
  if (register === 'teams')
    return [
      createFile,
      'npm install --global @microsoft/teams.cli',
      'teams login',
      `teams app create --name Drivewarden ${endpoint} --env ${output}`,
      ...(grants.length > 0
        ? ['az login --allow-no-subscriptions', `APP=$(sed -n 's/^CLIENT_ID=//p' ${output} | tr -d '"')`, ...grants]
        : []),
    ];
  // A bot's name is unique across Azure.
  const name = `drivewarden-${createHash('sha256').update(url).digest('hex').slice(0, 8)}`;
  const [bot, identity] = [name, 'drivewarden'].map((own) => `--resource-group drivewarden --name ${own}`);
  const steps =
    register === 'az'
      ? [
          'APP=$(az ad app create --display-name Drivewarden --sign-in-audience AzureADMyOrg --query appId --output tsv)',
          'az ad sp create --id "$APP"',
          `az ad app credential reset --id "$APP" --append --years 2 --output json > ${output}`,
          `az bot create ${bot} --app-type SingleTenant --appid "$APP" --tenant-id "$TENANT" ${endpoint}`,
        ]
      : [
          `az identity create ${identity} --output json > ${output}`,
          `APP=$(az identity show ${identity} --query clientId --output tsv)`,
          `IDENTITY=$(az identity show ${identity} --query id --output tsv)`,
          `az bot create ${bot} --app-type UserAssignedMSI --appid "$APP" --tenant-id "$TENANT" --msi-resource-id "$IDENTITY" ${endpoint}`,
          '# Assign the identity to the machine that runs Drivewarden. For a virtual machine:',
          '# az vm identity assign --resource-group GROUP --name MACHINE --identities "$IDENTITY"',
        ];
  return [
    createFile,
    'az login',
    'TENANT=$(az account show --query tenantId --output tsv)',
    'az group create --name drivewarden --location westeurope',
    ...steps,
    `az bot msteams create ${bot}`,
    ...grants,
  ];
}
