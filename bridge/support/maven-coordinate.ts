/** As opposed to a path. A drive's letter is too short for a group. */
export const looksLikeCoordinate = (text: string): boolean => /^[\w.-]{2,}:[^/\\]+$/.test(text);
