import type { Page, Request } from "playwright-core";

// Pictures, fonts and media do not change what a page says.
const SHAPING = ["document", "script", "stylesheet", "xhr", "fetch"];

/** Follows a page's requests, to tell when it has stopped changing. */
export class Traffic {
  readonly #inFlight = new Set<Request>();
  /** Grows with each request, so that one that came and went between two looks is still noticed. */
  started = 0;

  constructor(page: Page) {
    page.on("request", (request) => {
      if (!SHAPING.includes(request.resourceType())) return;
      this.#inFlight.add(request);
      this.started++;
    });
    page.on("response", (response) => {
      const request = response.request();
      if (response.headers()["content-type"]?.startsWith("text/event-stream")) this.#inFlight.delete(request);
      else if (request.isNavigationRequest() && request.frame() === page.mainFrame()) this.#keepOnly(request);
    });
    page.on("requestfinished", (request) => this.#inFlight.delete(request));
    page.on("requestfailed", (request) => this.#inFlight.delete(request));
  }

  get pending(): string[] {
    return [...this.#inFlight].map((request) => `${request.method()} ${request.url()}`);
  }

  /** The requests of a page that has been left never report their end. */
  #keepOnly(navigation: Request): void {
    this.#inFlight.clear();
    this.#inFlight.add(navigation);
  }
}
