export interface User {
  id: number;
  username: string;
  /** Kept as typed, since nothing here outlives the process. A real service would hash it. */
  password: string;
  createdAt: string;
}

export interface Message {
  id: number;
  author: string;
  text: string;
  sentAt: string;
}

export interface Chat {
  id: number;
  title: string;
  owner: User;
  members: Set<User>;
  messages: Message[];
  createdAt: string;
}

export interface Store {
  /** By username. */
  users: Map<string, User>;
  /** By token. */
  sessions: Map<string, User>;
  /** By id, as it stands in a path. */
  chats: Map<string, Chat>;
  nextId(): number;
}

export function emptyStore(): Store {
  let lastId = 0;
  return { users: new Map(), sessions: new Map(), chats: new Map(), nextId: () => ++lastId };
}
