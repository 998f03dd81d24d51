export const samples = [
  {
    title: 'What is a skep?',
    body: 'A skep is a dome of coiled straw, and for a thousand years it was where bees lived.\n\nIt is light and cheap, and you can put it down anywhere.',
    tags: ['bees'],
  },
  {
    title: 'One app, three runtimes',
    body: 'This blog runs on Cloudflare Workers, Node and Deno. Each has an entry file of a few lines, and the rest is the same code.',
    tags: ['edge', 'skep'],
  },
  {
    title: 'Search that finds ÉCOLE as ecole',
    body: 'Search for “école” and you will find this post, on SQLite too. Case is ignored in every alphabet, and so are accents on Latin letters.',
    tags: ['orm', 'skep'],
  },
  {
    title: 'Forms that keep your words',
    body: 'Write a post and leave out its title. The form comes back with your text, and with the error beside its field.',
    tags: ['forms', 'skep'],
  },
  {
    title: 'Text stays text',
    body: 'Type <script>alert(1)</script> into a comment. Templates escape each value for the place where it lands.',
    tags: ['views', 'skep'],
  },
  {
    title: 'Welcome',
    body: 'Sign up and write something. Then read examples/blog, starting with app.ts, to see how this page was made.',
    tags: ['skep'],
  },
]
