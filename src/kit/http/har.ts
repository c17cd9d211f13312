/** The version of what Runsheet adds to HAR 1.2, in the fields that start with _. */
export const RECORDING_VERSION = 1;

export interface HarPair {
  name: string;
  value: string;
}

export interface HarParam {
  name: string;
  value?: string;
  fileName?: string;
  contentType?: string;
}

/** The fields that Runsheet reads. Other tools leave out, or set to null, much that HAR requires. */
export interface HarEntry {
  request: {
    method: string;
    url: string;
    headers?: HarPair[];
    postData?: { mimeType?: string; text?: string; params?: HarParam[] };
    _pathTemplate?: string;
  };
  response?: {
    status: number;
    headers?: HarPair[];
    /** Playwright keeps a body in the file that `_file` names. */
    content?: { mimeType?: string; size?: number; text?: string; encoding?: string; _file?: string };
  };
  /** Chrome's word on what asked for it. */
  _resourceType?: string;
  _runsheet?: { retried: boolean; contract: boolean };
}
