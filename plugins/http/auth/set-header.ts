import type { HttpRequestRecord } from "runsheet/kit";

/** In place of any header of that name. */
export function setHeader(request: HttpRequestRecord, name: string, value: string): void {
  const lower = name.toLowerCase();
  request.headers = [...request.headers.filter(([each]) => each.toLowerCase() !== lower), [name, value]];
}
