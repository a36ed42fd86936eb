import { afterAll, beforeAll } from 'vitest';
import { describeWith } from '../support/needs.ts';
import { startZooKeeper, type ZooKeeper } from '../support/zookeeper.ts';
import { testRules } from './rules-suite.ts';

describeWith('java')('Rules in ZooKeeper', () => {
  let zookeeper: ZooKeeper;
  beforeAll(async () => {
    zookeeper = await startZooKeeper();
  });
  afterAll(() => zookeeper.stop());

  // A registry's group does not move its rules.
  testRules(() => ({
    url: `${zookeeper.url}?group=shop`,
    put: (name, yaml) => zookeeper.write({ [`/dubbo/config/dubbo/${name}`]: yaml }),
  }));
});
