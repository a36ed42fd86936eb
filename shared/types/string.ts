import { createType, readOther, writeOther } from './java-type.ts';

export const string = createType<string | null>(
  'java.lang.String',
  { kind: 'string' },
  function (reader) {
    return reader.peek() === 'string' ? reader.string() : readOther(this, reader);
  },
  function (writer, value) {
    return typeof value === 'string' ? writer.string(value) : writeOther(this, writer, value);
  },
);
