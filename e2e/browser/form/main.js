import { VueQueryPlugin } from '@tanstack/vue-query';
import { createApp } from 'vue';
import OrderForm from './OrderForm.vue';

createApp(OrderForm).use(VueQueryPlugin).mount(document.body);
