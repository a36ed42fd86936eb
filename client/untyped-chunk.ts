// What `attempt` loads late. A module of its own, because bundlers warn of one that is imported both ways.
export { any, methodNamed } from '../shared/types/any.ts';
