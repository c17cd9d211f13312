/** The flags of `runsheet run`, in snake_case or camelCase, a plugin's own among them. */
export interface RegisterOptions {
  paths?: string | string[];
  config?: string;
  profile?: string;
  tags?: string;
  grep?: string;
  shard?: string;
  seed?: string;
  concurrency?: number;
  timeout?: string;
  reporter?: string | string[];
  [flag: string]: unknown;
}
