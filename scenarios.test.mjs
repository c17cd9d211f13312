import { register } from "runsheet";

await register();
