import { Reader } from '../../shared/hessian/reader.ts';
import { skipValue } from '../../shared/hessian/skip.ts';
import { buildFrame, type Frame, HEADER_LENGTH, STATUS_OK } from '../../shared/wire/frame.ts';
import { type RequestHead, readHead } from '../../shared/wire/request.ts';
import { VALUE } from '../../shared/wire/response.ts';

export const isEcho = ({ method, descriptor }: RequestHead): boolean =>
  method === '$echo' && descriptor === 'Ljava/lang/Object;';

/** Answers `$echo`, which every Dubbo service has, with the bytes of its argument. */
export function echo(request: Frame): Uint8Array {
  const reader = new Reader(request.bytes, HEADER_LENGTH);
  readHead(reader);
  const start = reader.position;
  skipValue(reader);
  return buildFrame(0, STATUS_OK, request, (writer) => {
    writer.int(VALUE);
    writer.raw(request.bytes.subarray(start, reader.position));
  });
}
