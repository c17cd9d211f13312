import { ScenarioMistake } from "runsheet/kit";
import { checkHeaderText } from "runsheet/kit/http";
import { percentDecoded } from "#helpers";

export interface Login {
  username: string | number;
  password: string | number;
}

export function basicHeader(username: string, password: string): string {
  return `Basic ${Buffer.from(`${username}:${password}`).toString("base64")}`;
}

/** The Authorization header of the schemes that are no more than that. */
export function fixedAuthorization(scheme: string, argument: unknown): string | undefined {
  if (scheme === "bearer") {
    checkHeaderText(String(argument), "the token", ["auth", "bearer"]);
    return `Bearer ${argument}`;
  }
  if (scheme !== "basic") return undefined;
  const { username, password } = argument as Login;
  if (String(username).includes(":")) {
    throw new ScenarioMistake("a Basic username cannot hold a colon", {
      hint: "the server would read the rest as part of the password",
      path: ["auth", "basic", "username"],
    });
  }
  return basicHeader(String(username), String(password));
}

/** The Basic credentials in a URL's `user:password@`. */
export function userinfoHeader({ username, password }: URL): string | undefined {
  if (username === "" && password === "") return undefined;
  return basicHeader(percentDecoded(username), percentDecoded(password));
}
