<script setup>
import { useMutation, useQuery } from '@tanstack/vue-query';
import { ref, watch } from 'vue';
import { createClient } from '../../../client/index.ts';
import { jsonClient, toJson } from '../../../client/json/index.ts';
import { Judge, Samples } from './services.ts';

const client = jsonClient(createClient({ url: location.hash.slice(1) }));

const { data: order } = useQuery({
  queryKey: ['order', toJson(9007199254740993n)],
  queryFn: ({ signal }) => client.service(Samples).get('order', { signal }),
});
const { mutate: save, data: verdict, error } = useMutation({ mutationFn: (it) => client.service(Judge).order(it) });

const form = ref();
watch(order, (loaded) => {
  form.value = JSON.parse(JSON.stringify(loaded));
});
</script>

<template>
  <pre data-testid="loaded">{{ order }}</pre>
  <form v-if="form" @submit.prevent="save(form)">
    <label>Quantity <input v-model="form.items[0].quantity" /></label>
    <label>Price <input v-model="form.items[0].price" type="number" step="any" /></label>
    <label>Placed <input v-model="form.placed" type="datetime-local" /></label>
    <label>
      Status
      <select v-model="form.status">
        <option value="">None</option>
        <option>PAID</option>
      </select>
    </label>
    <button type="submit">Save</button>
  </form>
  <output>{{ error?.message ?? verdict }}</output>
</template>
