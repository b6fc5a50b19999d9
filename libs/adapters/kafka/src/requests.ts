/// <reference path="./kafkajs-internals.d.ts" />
import errors from 'kafkajs/src/protocol/error.js';

/** The error codes of Kafka's protocol that the bus tells apart. */
export const CODES = {
  offsetOutOfRange: 1,
  unknownTopic: 3,
  messageTooLarge: 10,
  recordListTooLarge: 18,
  topicNotAllowed: 29,
  groupNotAllowed: 30,
  topicExists: 36,
  invalidConfig: 40,
  invalidRequest: 42,
  policyViolation: 44,
} as const;

export function errorOf(code: number): Error {
  const { type, message } = errors.createErrorFromCode(code);
  return new Error(`${type}: ${message}`);
}

/** Throws unless the code is that of success. A missing one means that the answer left out what was asked for. */
export function expectSuccess(code: number | undefined): void {
  if (code !== 0) throw errorOf(code ?? -1);
}

export interface BrokerAddress {
  readonly host: string;
  readonly port: number;
}

export interface TopicMetadata {
  readonly topic: string;
  readonly topicErrorCode: number;
  readonly partitionMetadata: readonly { partitionId: number; leader: number; replicas: number[]; isr: number[] }[];
}

export interface Metadata {
  readonly brokers: readonly (BrokerAddress & { nodeId: number })[];
  readonly controllerId: number;
  readonly topicMetadata: readonly TopicMetadata[];
}

export interface KafkaRecord {
  readonly offset: string;
  readonly timestamp: string;
  readonly value: Buffer | null;
  readonly isControlRecord?: boolean;
}

export interface Fetched {
  readonly partition: number;
  readonly errorCode: number;
  readonly highWatermark: string;
  readonly messages: readonly KafkaRecord[];
}

interface Setting {
  readonly name: string;
  readonly value: string;
}

type ByTopic<Partition> = readonly { topic: string; partitions: readonly Partition[] }[];
type Coded = { partition: number; errorCode: number };
type Refusal = { errorCode: number; errorMessage: string | null };

/** The methods of kafkajs's `Broker` that the bus calls. */
export interface Requests {
  metadata(topics: readonly string[]): Promise<Metadata>;
  produce(request: {
    acks: -1;
    timeout: number;
    topicData: ByTopic<{ partition: number; messages: readonly { value: Buffer }[] }>;
  }): Promise<{ topics: readonly { topicName: string; partitions: readonly Coded[] }[] }>;
  fetch(request: {
    isolationLevel: 0;
    maxWaitTime: number;
    maxBytes: number;
    topics: ByTopic<{ partition: number; fetchOffset: number; maxBytes: number }>;
  }): Promise<{ responses: readonly { partitions: readonly Fetched[] }[] }>;
  listOffsets(request: {
    isolationLevel: 0;
    topics: ByTopic<{ partition: number; timestamp: number }>;
  }): Promise<{ responses: ByTopic<Coded & { offset: string }> }>;
  findGroupCoordinator(request: {
    groupId: string;
    coordinatorType: 0;
  }): Promise<{ errorCode: number; coordinator: BrokerAddress }>;
  describeGroups(request: {
    groupIds: readonly string[];
  }): Promise<{ groups: readonly { errorCode: number; state: string; members: readonly { clientId: string }[] }[] }>;
  offsetFetch(request: {
    groupId: string;
    topics: ByTopic<{ partition: number }>;
  }): Promise<{ errorCode: number; responses: ByTopic<Coded & { offset: string; metadata: string | null }> }>;
  offsetCommit(request: {
    groupId: string;
    groupGenerationId: -1;
    memberId: '';
    topics: ByTopic<{ partition: number; offset: number; metadata: string }>;
  }): Promise<{ responses: ByTopic<Coded> }>;
  createTopics(request: {
    timeout: number;
    topics: readonly { topic: string; numPartitions: number; replicationFactor: number; configEntries: Setting[] }[];
  }): Promise<{ topicErrors: readonly Refusal[] }>;
  describeConfigs(request: { resources: readonly { type: 2; name: string; configNames: string[] }[] }): Promise<{
    resources: readonly (Refusal & {
      resourceName: string;
      configEntries: readonly { configName: string; configValue: string; configSource: number }[];
    })[];
  }>;
  alterConfigs(request: {
    resources: readonly { type: 2; name: string; configEntries: Setting[] }[];
  }): Promise<{ resources: readonly Refusal[] }>;
}
