export { FamilyConsumer, type Owners } from './family-consumer.ts';
export { Fetcher } from './fetcher.ts';
export { KafkaBus } from './kafka-bus.ts';
export { topicOf } from './topics.ts';
