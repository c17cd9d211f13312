context: as_member
description: Sends the later requests of a case as a new user. `runsheet explore` starts each operation with it.
scope: scenario
steps:
  - use: logged_in_user
    as: member
  - http.defaults: { auth: "{{ member.auth }}" }
