// A user's script, which never closes its client.
import { direct } from '../../bridge/index.ts';
import { createClient } from '../../client/node.ts';

const client = createClient({ transport: direct(process.argv[2]!), timeout: 20_000 });
console.log(
  await client.invoke({ service: 'com.example.Greeter', method: 'greet', types: ['java.lang.String'], args: ['Ada'] }),
);
