import { definePlugin } from "runsheet/kit";

export default definePlugin({
  name: "value",
  actions: {
    value: {
      description: "Gives its argument: sets a variable with `as`, or checks one with `expect`.",
      run: (value) => value,
    },
  },
});
