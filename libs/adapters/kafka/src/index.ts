export { FamilyConsumer, type Owners } from './family-consumer.ts';
export { KafkaBus } from './kafka-bus.ts';
export { topicOf } from './topics.ts';
