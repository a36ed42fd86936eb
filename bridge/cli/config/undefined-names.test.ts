import { expect, test } from 'vitest';
import { defineService, j } from '../../../client/index.ts';
import { undefinedNames } from './undefined-names.ts';

const Users = defineService('com.example.Users', { byId: j.method([j.long], j.string, { name: 'get' }) });

test.each([
  [['com.example.Users:1.0.0', 'com.example.*', 'com.example.Users#get,$echo'], []],
  [
    ['Users', 'com.example.User', 'org.example.*'],
    ['Users', 'com.example.User', 'org.example.*'],
  ],
  [['com.example.Users#get,byId'], ['com.example.Users#byId']],
])('of %j, the definitions lack %j', (expose, names) => {
  expect(undefinedNames(expose, [Users])).toEqual(names);
});
