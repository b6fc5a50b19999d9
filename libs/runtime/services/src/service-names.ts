export const SERVICES = ['sctp-gateway', 'codec', 'mobility', 'dual-connectivity', 'global', 'api'] as const;
export type ServiceName = (typeof SERVICES)[number];
