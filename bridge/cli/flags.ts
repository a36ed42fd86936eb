/** The parser of a flag that repeats. */
export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
