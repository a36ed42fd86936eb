import { Frame } from '../../../shared/wire/frame.ts';
import { AttachmentPolicy } from '../access/attachments.ts';
import { Exposure } from '../access/exposure.ts';
import { type Inspected, Inspector } from '../inspect/inspector.ts';
import { Signatures } from '../inspect/signatures.ts';
import { NameBudget } from '../limits/name-budget.ts';
import { gatewaySchema } from '../options.ts';

/** What a gateway with these options does to a request frame, with no socket. */
export function inspectorFor(input: Parameters<typeof gatewaySchema.parse>[0]): (frame: Uint8Array) => Inspected {
  const { expose, definitions, allowClasses, allowAttachments, limits } = gatewaySchema.parse(input);
  const inspector = new Inspector(
    new Signatures(new Exposure(expose, definitions), allowClasses, new NameBudget(limits.names)),
    new AttachmentPolicy(allowAttachments, []),
    { ...limits, payload: Infinity },
  );
  return (frame) => inspector.inspect(new Frame(frame));
}
