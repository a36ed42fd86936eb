import { Frame } from '../../shared/wire/frame.ts';

/**
 * A result that came in a format such as JSON. Wherever its definition is silent, a map in it may have been an object
 * of any class, an object may have been of a subclass, and a name may be a getter's.
 */
export class FrameWithLostClasses extends Frame {}

/** What a field's name has in common with the names that such formats give it: `isVip`, `vip`; `userId`, `user_id`. */
export const looseName = (name: string): string =>
  name
    .replace(/^is(?=[A-Z_])/, '')
    .replace(/[-_]/g, '')
    .toLowerCase();
